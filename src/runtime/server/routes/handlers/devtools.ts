import { devtoolsDoor } from '../../dev/door'
import { route } from '../route'

export default route(devtoolsDoor)
