import { useEngine } from '../../instance'
import { answerAnyClient } from '../adhoc'
import { defineDoor } from '../door'

export default defineDoor(useEngine, ['GET', 'POST'], answerAnyClient)
