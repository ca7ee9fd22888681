import type { H3Event } from 'h3'
import type { NitroApp } from 'nitropack/types'
import type { Bridge } from '../../../shared/wire'
import { recordBody } from '../body'
import { loadBridge } from './load-bridge'
import options from '#graphql-stitch/options'

const bridge: Bridge<H3Event> = async (...args) => (await loadBridge()).fromPage(...args)

export default function graphqlPlugin({ hooks }: NitroApp): void {
  hooks.hook('request', (event) => {
    event.context.$graphql = bridge
    if (event.method === 'POST' && event.path.includes(options.endpoint)) recordBody(event, options.limits)
  })
}
