import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { signIn, type ApiError } from '../../connection.js';
import { Frame } from './frame.js';

const WRONG = 'That is not the token.';

export function SignInView(): VNode {
  const [token, setToken] = useState('');
  const [problem, setProblem] = useState('');
  const submit = (event: Event): void => {
    event.preventDefault();
    // Such text cannot be sent in a header, and is no token.
    if (/[^ -~]/.test(token.trim())) return setProblem(WRONG);
    signIn(token.trim()).catch((error: ApiError) => setProblem(error.status === 401 ? WRONG : error.message));
  };
  return (
    <Frame trail={[['Sign in']]}>
      <form class="card sign-in" onSubmit={submit}>
        <h1>Sign in</h1>
        <label for="token">
          The value of <code>server.token</code> or <code>server.readToken</code> in the config
        </label>
        <input
          id="token"
          type="password"
          autocomplete="current-password"
          required
          onInput={(event) => setToken(event.currentTarget.value)}
        />
        <button>Sign in</button>
        {problem && <p role="alert">{problem}</p>}
      </form>
    </Frame>
  );
}
