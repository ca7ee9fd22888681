import { useEngine } from '../../instance'
import { defineDoor } from '../door'
import { answerOnOneConnection } from '../stream'

export default defineDoor(useEngine, ['PUT', 'GET', 'POST', 'DELETE'], answerOnOneConnection)
