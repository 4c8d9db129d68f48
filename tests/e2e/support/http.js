import http from 'node:http';

function encode(body) {
  const asItIs = body === undefined || typeof body === 'string' || Buffer.isBuffer(body);
  return asItIs ? body : JSON.stringify(body);
}

async function read(response) {
  const chunks = [];
  for await (const chunk of response) chunks.push(chunk);
  const bytes = Buffer.concat(chunks);
  const text = bytes.toString();
  const isJson = text && response.headers['content-type']?.includes('json');
  const json = isJson ? JSON.parse(text) : null;
  return { status: response.statusCode, headers: response.headers, bytes, text, json };
}

/**
 * One request on a connection of its own. A `body` that is not text or a Buffer is sent as JSON.
 * Returns `{status, headers, bytes, text, json}`, where status 0 means that no answer came.
 */
export async function request(method, url, { body, headers, ...options } = {}) {
  const payload = encode(body);
  const content = payload !== undefined && {
    'content-type': 'application/json',
    'content-length': Buffer.byteLength(payload),
  };
  try {
    const response = await new Promise((resolve, reject) => {
      const all = { method, headers: { ...content, ...headers }, agent: false, timeout: 60_000 };
      const sent = http.request(url, { ...all, ...options }, resolve);
      sent.on('timeout', () => sent.destroy(Object.assign(new Error('silence'), { code: 'ETIMEDOUT' })));
      sent.on('error', reject).end(payload);
    });
    return await read(response);
  } catch (error) {
    if (!/^(ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT)$/.test(error.code)) throw error;
    return { status: 0, headers: {}, bytes: Buffer.alloc(0), text: error.message, json: null };
  }
}
