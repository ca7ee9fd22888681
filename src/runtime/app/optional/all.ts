// By name, since Nitro drops a module that is imported only for its effects.
export { cachedData } from './cached-data'
export { middleware } from './middleware'
export { optimistic } from './optimistic'
export { outcomeHooks } from './outcome-hooks'
export { pollInterval } from './polling'
export { refetchOn } from './refetch-on'
