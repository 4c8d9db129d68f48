// HTTP by hand, for what a well-behaved client would not do.
import { once } from 'node:events';
import { connect } from 'node:net';

import { until } from './wait.js';

/** A raw connection. `heard` is all that the server has said. */
export async function dial(t, port, text) {
  const socket = Object.assign(connect(port, '127.0.0.1'), { heard: '' });
  t.after(() => socket.destroy());
  socket.on('data', (data) => (socket.heard += data)).on('error', () => {});
  await once(socket, 'connect');
  if (text) socket.write(text);
  return socket;
}

export const statusesOf = (socket) => [...socket.heard.matchAll(/HTTP\/1\.1 (\d+)/g)].map((match) => +match[1]);
export const firstStatus = (socket) => until('a response', () => statusesOf(socket)[0]);
export const head = (path, ...lines) => [`POST ${path} HTTP/1.1`, 'Host: localhost', ...lines, '', ''].join('\r\n');

export function post(path, body, ...lines) {
  const text = JSON.stringify(body);
  return head(path, `Content-Length: ${Buffer.byteLength(text)}`, ...lines) + text;
}
