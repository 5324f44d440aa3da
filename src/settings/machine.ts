// What this process may use of the machine. Node 20 counts the host's cores even in a container, and sees the memory
// limit of its own cgroup only, while a limit on any cgroup above it binds as well.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { join } from 'node:path';

export function usableMemoryBytes(root: string = '/'): number {
  const limits = cgroupsOf('memory', root).flatMap((cgroup) => [
    read(cgroup, 'memory.max'),
    read(cgroup, 'memory.high'),
    // In version 1 this covers the parents too, even those that a container cannot see.
    /^hierarchical_memory_limit (\d+)/m.exec(read(cgroup, 'memory.stat'))?.[1],
  ]);
  return least([totalmem(), process.constrainedMemory(), ...limits.map(Number)]);
}

export function usableCores(root: string = '/'): number {
  const shares = cgroupsOf('cpu', root).map((cgroup) => {
    const limit =
      read(cgroup, 'cpu.max') || `${read(cgroup, 'cpu.cfs_quota_us')} ${read(cgroup, 'cpu.cfs_period_us')}`;
    const [quota, period] = limit.split(' ').map(Number);
    return Math.ceil(quota / period);
  });
  return least([availableParallelism(), ...shares]);
}

/** Lists the folders of this process's cgroup and of all its parents, in versions 2 and 1. Some will not exist. */
function cgroupsOf(controller: string, root: string): string[] {
  const memberships = read(root, 'proc/self/cgroup');
  return ['', controller].flatMap((hierarchy) => {
    const line = new RegExp(`^\\d+:(?:\\w+,)*${hierarchy}(?:,\\w+)*:(.*)$`, 'm');
    const path = (line.exec(memberships)?.[1] ?? '').split('/');
    return path.map((_, depth) => join(root, 'sys/fs/cgroup', hierarchy, ...path.slice(0, depth + 1)));
  });
}

/** Where there is no limit, the file says "max", -1 or 0, or is missing. */
function least(limits: number[]): number {
  return Math.min(...limits.filter((limit) => limit > 0));
}

function read(folder: string, file: string): string {
  try {
    return readFileSync(join(folder, file), 'utf8').trim();
  } catch {
    return '';
  }
}
