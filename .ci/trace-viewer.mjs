// Checks that the trace engine of Chrome's DevTools gives every span of a trace its length.
// Usage: node trace-viewer.mjs TRACE, from a folder in which the engine is installed.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import {analyzeEvents} from '@paulirish/trace_engine/analyze-trace.mjs';

const read = () => JSON.parse(fs.readFileSync(process.argv[2], 'utf8')).traceEvents;
const spans = events => events
    .filter(event => event.dur > 0)
    .map(({pid, tid, name, ts, dur}) => JSON.stringify([pid, tid, name, ts, dur]))
    .sort();

const written = read();
for (const category of ['wait', 'idle', 'chunk']) {
  assert(written.some(event => event.cat === category && event.dur > 0), `no ${category} span`);
}
assert(written.some(event => event.args?.unfinished), 'no span that a kill has cut short');

// The engine reports what it cannot match or nest, and goes on.
console.error = console.warn = message => assert.fail(message);
const {parsedTrace} = await analyzeEvents(read());
const shown = [...parsedTrace.data.Renderer.processes.values()]
    .flatMap(participant => [...participant.threads.values()])
    .flatMap(thread => thread.entries.filter(entry => parsedTrace.data.Renderer.entryToNode.has(entry)));

assert.deepEqual(spans(shown), spans(written));
console.log(`DevTools shows all ${spans(written).length} spans`);
