// Large bodies and answers move between threads, and are freed, without waiting for the garbage collector.

export function byteLengthOf(chunks: Uint8Array[]): number {
  return chunks.reduce((sum, chunk) => sum + chunk.length, 0);
}

/** Below this a copy costs less than a transfer, and the view may lie in Node's shared pool of Buffers. */
const SMALLEST_TRANSFER = 32 * 1024;

/** Gives the buffers that can move to another thread. One that holds more than its view is copied instead. */
export function transferablesOf(views: Uint8Array[]): ArrayBuffer[] {
  return views
    .filter((view) => view.length >= SMALLEST_TRANSFER && view.length === view.buffer.byteLength)
    .map((view) => view.buffer)
    .filter((buffer) => buffer instanceof ArrayBuffer);
}

/** What is posted to a closed port is detached and dropped. */
const { port1: closedPort } = new MessageChannel();
closedPort.close();

/** Frees the bytes now, where the collector might keep them for minutes. The views are empty afterwards. */
export function discard(views: Uint8Array[]): void {
  const buffers = transferablesOf(views);
  if (buffers.length > 0) closedPort.postMessage(null, buffers);
}

/** Joins the chunks in one array, and frees large ones as they are copied. */
export function joinChunks(chunks: Uint8Array[]): Uint8Array {
  if (chunks.length === 1) return chunks[0];
  const bytes = new Uint8Array(byteLengthOf(chunks));
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
    discard([chunk]);
  }
  return bytes;
}
