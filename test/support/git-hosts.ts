import { service } from './receivers.js';

const US = 'vitalsd[bot]';
const account = (login) => ({ login, username: login });
const withAuthors = (comments, key) =>
  comments.map(({ id, body, login }) => ({ id, body, [key]: account(login) }));

/**
 * The API of GitHub, Gitea or GitLab on loopback, for the repository team/docs. A pull request in `pulls` has a number and
 * a `head`, and may have `labels`, `messages` with their `commits`, and the commit that it was `merged` as. All share `comments`, of which
 * the first 100 are other people's. "host-token" may write, and "read-token" may only read. On GitLab the
 * project is 42 and its fork is 43.
 */
export async function gitHost(type, { readsUser = false, version = '1.26.0' } = {}) {
  const state = {
    pulls: [],
    statuses: [],
    comments: Array.from({ length: 100 }, (_, id) => ({ id, body: 'Looks good', login: 'guest' })),
  };
  const prefix = type === 'gitlab' ? /^\/projects\/(team%2Fdocs|42|43)\// : /^\/repos\/team\/docs\//;
  const routes = ROUTES[type](state);
  const host = await service(({ method, url, headers, body }) => {
    const [scheme, token] = headers.authorization?.split(' ') ?? [];
    if (scheme !== (type === 'gitea' ? 'token' : 'Bearer') || !['host-token', 'read-token'].includes(token))
      return [401];
    if (!headers['user-agent'] || (method !== 'GET' && token === 'read-token'))
      return [403, { message: 'Resource not accessible' }];
    const { pathname, searchParams } = new URL(url, 'http://host');
    // Neither an app's token on GitHub nor one without read:user on Gitea may read its account.
    if (pathname === '/user') return type === 'gitlab' || readsUser ? [200, account(US)] : [403];
    if (pathname === '/version' && type === 'gitea') return [200, { version }];
    if (pathname === '/graphql' && type === 'github') return [200, { data: { viewer: { login: US } } }];
    const size = Math.min(
      type === 'gitea' ? 50 : 100,
      searchParams.get(type === 'gitea' ? 'limit' : 'per_page') ?? 20,
    );
    const page = (items) => [200, items.slice(((searchParams.get('page') ?? 1) - 1) * size).slice(0, size)];
    for (const [pattern, handle] of Object.entries(prefix.test(pathname) ? routes : {})) {
      const match = new RegExp(`^${pattern}$`).exec(`${method} ${pathname.replace(prefix, '')}`);
      if (match) return handle(match.at(-1), body, page);
    }
    return [404];
  });
  return {
    ...host,
    ...state,
    ours: () => state.comments.filter(({ login }) => login === US).map(({ body }) => body),
  };
}

const writers = ({ comments, pulls }) => ({
  pull: (number) => pulls.find((pull) => pull.number === Number(number)),
  add: (_, { body }) =>
    body.length > 65_536 ? [422] : [201, comments.push({ id: comments.length, body, login: US })],
  edit: (id, { body }) => [200, Object.assign(comments[id], { body })],
});

const asGitHub = ({ number, head, labels = [], merged }) => ({
  number,
  state: merged ? 'closed' : 'open',
  merged_at: merged ? '2026-01-01T00:00:00Z' : null,
  head: { sha: head },
  labels: labels.map((name) => ({ name })),
});

const ROUTES = {
  github(state) {
    const { pull, add, edit } = writers(state);
    return {
      'POST statuses/([0-9a-f]{40})': (commit, body) =>
        body.description.length <= 140 &&
        !/[\u{10000}-\u{10FFFF}]/u.test(body.description) &&
        ['pending', 'success', 'failure', 'error'].includes(body.state)
          ? [201, state.statuses.push({ commit, ...body })]
          : [422],
      'GET commits/(\\w+)/pulls': (commit, _, page) =>
        page(state.pulls.filter(({ head, merged }) => [head, merged].includes(commit)).map(asGitHub)),
      'GET pulls/(\\d+)': (number) => (pull(number) ? [200, asGitHub(pull(number))] : [404]),
      'GET pulls/(\\d+)/commits': (number, _, page) =>
        page(
          (pull(number).messages ?? []).map((message, at) => ({
            sha: pull(number).commits?.[at],
            commit: { message },
          })),
        ),
      'GET issues/(\\d+)/comments': (_, __, page) => page(withAuthors(state.comments, 'user')),
      'POST issues/(\\d+)/comments': add,
      // Whoever may write to the repository may edit anyone's comment.
      'PATCH issues/comments/(\\d+)': edit,
    };
  },
  gitea: (state) => ({
    ...ROUTES.github(state),
    'GET commits/(\\w+)/pulls': () => [404],
    'GET commits/(\\w+)/pull': (commit) => {
      const pull = state.pulls.find(({ merged }) => merged === commit);
      return pull ? [200, asGitHub(pull)] : [404];
    },
    'GET pulls': (_, __, page) => page(state.pulls.filter(({ merged }) => !merged).map(asGitHub)),
    'GET issues/(\\d+)/comments': () => [200, withAuthors(state.comments, 'user')],
    'GET statuses/(\\w+)': (sha, _, page) =>
      page(
        state.statuses
          .filter(({ commit }) => commit === sha)
          .map((status, id) => ({ ...status, id, creator: account(US) })),
      ),
  }),
  gitlab(state) {
    const { pull, add, edit } = writers(state);
    const asGitLab = ({ number, head, labels = [], merged }) => ({
      iid: number,
      state: merged ? 'merged' : 'opened',
      sha: head,
      labels,
    });
    return {
      'POST statuses/([0-9a-f]{40})': (commit, body) => {
        if (state.statuses.findLast((status) => status.commit === commit)?.state === body.state)
          return [400, { message: 'Cannot transition status' }];
        const isValid =
          ['pending', 'running', 'success', 'failed', 'canceled'].includes(body.state) &&
          body.description.length <= 255;
        return isValid ? [201, state.statuses.push({ commit, ...body })] : [400];
      },
      'GET repository/commits/(\\w+)/merge_requests': (commit, _, page) =>
        page(state.pulls.filter(({ head, merged }) => [head, merged].includes(commit)).map(asGitLab)),
      'GET merge_requests/(\\d+)': (number) => (pull(number) ? [200, asGitLab(pull(number))] : [404]),
      'GET merge_requests/(\\d+)/commits': (number, _, page) =>
        page(
          (pull(number).messages ?? []).map((message, at) => ({ id: pull(number).commits?.[at], message })),
        ),
      'GET merge_requests/(\\d+)/notes': (_, __, page) => page(withAuthors(state.comments, 'author')),
      'POST merge_requests/(\\d+)/notes': add,
      'PUT merge_requests/\\d+/notes/(\\d+)': (id, body) =>
        state.comments[id].login === US ? edit(id, body) : [403],
    };
  },
};
