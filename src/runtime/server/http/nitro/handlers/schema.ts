import { handlerFor } from '../handler'

export default handlerFor('schema')
