import { handlerFor } from '../handler'

export default handlerFor('endpoint')
