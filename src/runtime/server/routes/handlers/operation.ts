import { namedDoor } from '../../doors/named'
import { route } from '../route'

export default route(namedDoor)
