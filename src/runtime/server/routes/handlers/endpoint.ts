import { endpointDoor } from '../../doors/adhoc'
import { route } from '../route'

export default route(endpointDoor)
