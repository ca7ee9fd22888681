import { schemaDoor } from '../../doors/sdl'
import { route } from '../route'

export default route(schemaDoor)
