import { streamDoor } from '../../doors/stream'
import { route } from '../route'

export default route(streamDoor)
