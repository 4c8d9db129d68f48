import assert from 'node:assert/strict';
import { appendFileSync, existsSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { before, describe, test } from 'node:test';

import { BINARY, run, scratchFolder } from '../support/index.js';
import { outputOf } from '../support/process.js';

/** Calls the completion function as bash would, for the words given, and prints what it offers. */
const BASH = `source "$0"; COMP_WORDS=(hookfleet "$@"); COMP_CWORD=$#; _hookfleet; echo "\${COMPREPLY[*]}"`;

/** Types a line and a tab into a real zsh, and prints its terminal. */
const ZSH = `
  zmodload zsh/zpty
  zpty shell zsh -f
  zpty -w shell "fpath=(\${(q)1} \\$fpath); autoload compinit; compinit -uD"
  zpty -w shell "hookfleet() { print -r -- got:\\$*:\\$((1 + 1)) }"
  zpty -w shell "$2"
  zpty -r shell screen '*got:*:2*'
  print -r -- $screen`;

describe('cmake --install', () => {
  const prefix = join(scratchFolder('install'), 'a prefix');
  const at = (path) => join(prefix, path);
  const env = { PATH: process.env.PATH, HOME: scratchFolder('home'), LANG: 'C.UTF-8' };
  const output = (...words) => outputOf(words, { env });
  const install = () => output('cmake', '--install', dirname(BINARY), '--prefix', prefix);
  const units = () => readdirSync(at('lib/systemd/system')).map((name) => at(`lib/systemd/system/${name}`));
  const captures = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

  /** From the installed program's --help: each command's options, and the settings. */
  const options = {};
  let settings;
  before(async () => {
    await install();
    const help = await output(at('bin/hookfleet'), '--help');
    settings = captures(help, /^ {2}([A-Z_]+) /gm);
    for (const name of captures(help, /^ {2}([a-z-]+) /gm)) {
      options[name] = captures(await output(at('bin/hookfleet'), name, '--help'), /^ {2}(--[a-z-]+) /gm).sort();
    }
    assert.ok(options.dlq.includes('--json') && settings.includes('REDIS_URL'));
  });

  test('puts the manual, the licences and the monitoring files in place', () => {
    const paths = ['README.md', 'LICENSE', 'NOTICE', 'docs/install.md'].map((name) => `share/doc/hookfleet/${name}`);
    paths.push('share/hookfleet/monitoring/alerts.yml', 'lib/sysusers.d/hookfleet.conf');
    for (const path of paths) assert.ok(existsSync(at(path)), path);
  });

  test('makes the settings file private, and never replaces it', async () => {
    const file = at('etc/hookfleet/hookfleet.env');
    assert.equal(statSync(file).mode & 0o777, 0o600);
    for (const name of captures(readFileSync(file, 'utf8'), /^#?(\w+)=/gm)) assert.ok(settings.includes(name), name);
    appendFileSync(file, '# mine\n');
    await install();
    assert.match(readFileSync(file, 'utf8'), /# mine/);
  });

  test('stages under DESTDIR, with the settings in /etc for the prefix /usr', async () => {
    const stage = scratchFolder('stage');
    await output('env', `DESTDIR=${stage}`, 'cmake', '--install', dirname(BINARY), '--prefix', '/usr');
    assert.ok(existsSync(join(stage, 'etc/hookfleet/hookfleet.env')));
    const unit = readFileSync(join(stage, 'usr/lib/systemd/system/hookfleet-ingress.service'), 'utf8');
    assert.match(unit, /^ExecStart=\/usr\/bin\/hookfleet ingress$/m);
    assert.match(unit, /^EnvironmentFile=\/etc\/hookfleet\/hookfleet.env$/m);
  });

  test('the units pass systemd-analyze verify, and are confined', async () => {
    const { code, stderr } = await run(['systemd-analyze', 'verify', '--man=no', ...units()], { env });
    assert.deepEqual({ code, about: stderr.split('\n').filter((line) => line.includes('hookfleet')) }, { code: 0, about: [] });
    for (const unit of units().filter((path) => path.endsWith('.service'))) {
      assert.ok(readFileSync(unit, 'utf8').includes(`EnvironmentFile=${at('etc/hookfleet/hookfleet.env')}\n`), unit);
      await output('systemd-analyze', 'security', '--offline=true', '--threshold=35', unit);
    }
  });

  test('the man page is well formed, and has every command, option and setting', async () => {
    const page = at('share/man/man1/hookfleet.1');
    const { stdout } = await run(['mandoc', '-T', 'lint', '-W', 'warning', page], { env });
    assert.deepEqual(stdout.split('\n').filter((line) => line && !line.includes('missing date')), []);

    const text = (await output('mandoc', '-T', 'ascii', page)).replace(/.[\b]/g, '');
    const sections = text.split(/^ {3}hookfleet /m).slice(1);
    const shown = sections.map((part) => [part.match(/^\S+/)[0], [...captures(part, /^ {7}(--[a-z-]+)/gm), '--help'].sort()]);
    assert.deepEqual(Object.fromEntries(shown), options);
    assert.deepEqual(captures(text.split('\nENVIRONMENT\n')[1], /^ {7}([A-Z_]+)$/gm), settings);
  });

  const shells = {
    bash: async (...words) => (await output('bash', '-c', BASH, at('share/bash-completion/completions/hookfleet'), ...words)).split(' '),
    fish: async (...words) => {
      const script = at('share/fish/vendor_completions.d/hookfleet.fish');
      const offers = await output('fish', '--no-config', '-c', 'source $argv[1]; complete -C $argv[2]', script, `hookfleet ${words.join(' ')}`);
      return offers.split('\n').map((line) => line.split('\t')[0]);
    },
  };
  for (const [shell, complete] of Object.entries(shells)) {
    test(`${shell} completes every command and option, and the actions`, async () => {
      const commands = (await complete('')).filter((word) => !word.startsWith('-'));
      assert.deepEqual(commands.sort(), Object.keys(options).sort());
      for (const name of commands) assert.deepEqual((await complete(name, '--')).sort(), options[name], name);
      assert.deepEqual((await complete('migrate', '')).sort(), ['down', 'status', 'up']);
      assert.deepEqual(await complete('dlq', '--json', 'rep'), ['replay']);
      assert.deepEqual(await complete('dlq', 'show', 'rep'), ['']);
      assert.deepEqual(await complete('dlq', '--queue', ''), ['']);
    });
  }

  test('zsh completes a command, its action, an option and a file', async () => {
    writeFileSync(at('people.csv'), '');
    const words = ['zsh', '-fc', ZSH, 'zsh', at('share/zsh/site-functions'), 'hookfleet imp\tacc\t--dry\tpeo\t'];
    assert.match(await outputOf(words, { env, cwd: prefix }), /got:import accounts --dry-run people.csv:2/);
  });
});
