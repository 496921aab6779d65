import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { request } from '../../data.js';
import { Frame } from './frame.js';

export function SignInView({ onDone }: { onDone: () => void }): VNode {
  const [token, setToken] = useState('');
  const [refused, setRefused] = useState(false);
  const submit = (event: Event): void => {
    event.preventDefault();
    request('/api/session', { method: 'POST', headers: { authorization: `Bearer ${token.trim()}` } }).then(
      onDone,
      () => setRefused(true),
    );
  };
  return (
    <Frame trail={[['Sign in']]}>
      <form class="card sign-in" onSubmit={submit}>
        <h1>Sign in</h1>
        <label for="token">
          The value of <code>server.token</code> in the config
        </label>
        <input
          id="token"
          type="password"
          autocomplete="current-password"
          required
          onInput={(event) => setToken(event.currentTarget.value)}
        />
        <button>Sign in</button>
        {refused && <p role="alert">That is not the token.</p>}
      </form>
    </Frame>
  );
}
