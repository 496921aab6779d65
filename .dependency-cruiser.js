// Finds import cycles. ESLint's import-x/no-cycle skips `import type`, so it would miss some.
export default {
  forbidden: [{ name: 'no-circular', severity: 'error', from: {}, to: { circular: true } }],
  options: {
    // Count type-only imports, which the compiler erases.
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    exclude: { path: '^bench/\\.cache' },
    skipAnalysisNotInRules: true,
  },
};
