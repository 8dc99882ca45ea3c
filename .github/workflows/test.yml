name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    services:
      postgres:
        image: postgres:15
        env:
          POSTGRES_HOST_AUTH_METHOD: trust
          POSTGRES_INITDB_ARGS: --encoding UTF8 --locale C.UTF-8
        ports: ['127.0.0.1:5432:5432']
        options: --health-cmd "pg_isready -h 127.0.0.1" --health-interval 2s --health-retries 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      - run: npm ci --ignore-scripts
      - name: Build, and test on the embedded engine
        run: npm test
      - run: sudo apt-get update -qq && sudo apt-get install -qq --no-install-recommends pgbouncer libpostgresql-jdbc-java libdbd-pg-perl freetds-bin libdbd-sybase-perl libjtds-java
      - name: Test on a server
        run: npm test --ignore-scripts -- --findRelatedTests test/support/server.ts
        env:
          DATABASE_URL: postgres://postgres@127.0.0.1:5432/postgres
      - run: npm run typecheck
      - run: npm run lint
      - run: npm run format:check
      - run: npm run test:package

  container:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    strategy:
      fail-fast: false
      matrix:
        postgres: [15, 18]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      - run: npm ci --ignore-scripts
      - run: npm test -- test/engines/docker.test.ts
        env:
          TSQL2PG_TEST_IMAGE: postgres:${{ matrix.postgres }}
