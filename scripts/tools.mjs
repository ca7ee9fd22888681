import { existsSync, readdirSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import process from 'node:process'

/** The programs that the tests run, with their Debian packages. */
export const TOOLS = {
  chromium: { commands: ['chromium', 'chromium-browser', 'google-chrome'], debian: 'chromium' },
  redis: { commands: ['redis-server'], debian: 'redis-server' },
  nginx: { commands: ['nginx'], debian: 'nginx-light' },
  postgres: { commands: ['initdb'], debian: 'postgresql' },
}

export function findTool(name) {
  const postgres = existsSync('/usr/lib/postgresql') ? readdirSync('/usr/lib/postgresql').map(version => `/usr/lib/postgresql/${version}/bin`) : []
  const directories = [...process.env.PATH.split(delimiter), '/usr/sbin', ...postgres]
  return TOOLS[name].commands.flatMap(command => directories.map(directory => join(directory, command))).find(existsSync)
}
