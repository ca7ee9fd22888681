import { didYouMean } from 'graphql/jsutils/didYouMean.js'
import { suggestionList } from 'graphql/jsutils/suggestionList.js'

/** ` Did you mean "x"?`, with its leading space, or nothing. */
export function suggest(wanted: string, known: string[]): string {
  return didYouMean(suggestionList(wanted, known))
}
