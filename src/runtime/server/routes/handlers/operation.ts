import { useEngine } from '../../instance'
import { defineDoor } from '../door'
import { answerByName } from '../named'

export default defineDoor(useEngine, ['GET', 'POST'], answerByName)
