#!/usr/bin/env node
import { Command } from 'commander';

const program = new Command('matchproof');

program
  .command('serve')
  .description('start the HTTP service')
  .option('--host <address>', 'the address to listen on (default: HOST, or 127.0.0.1)')
  .option('--port <number>', 'the port to listen on (default: PORT, or 8080)')
  .action(async ({ host, port }: { host?: string; port?: string }) => {
    if (host !== undefined) process.env.HOST = host;
    if (port !== undefined) process.env.PORT = port;
    const { serve } = await import('../server.js');
    await serve(process.env);
  });

try {
  await program.parseAsync();
} catch (error) {
  console.error(error instanceof Error ? error.message : String(error));
  process.exit(1);
}
