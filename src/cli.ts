#!/usr/bin/env node
import { main } from './host/cli/main.js';

// A reader that leaves early, as `head` does, is no failure.
for (const stream of [process.stdout, process.stderr])
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });

process.exitCode = await main(process.argv.slice(2));
