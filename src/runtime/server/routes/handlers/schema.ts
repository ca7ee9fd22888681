import { useEngine } from '../../instance'
import { defineDoor } from '../door'
import { answerWithSDL } from '../sdl'

export default defineDoor(useEngine, ['GET'], answerWithSDL)
