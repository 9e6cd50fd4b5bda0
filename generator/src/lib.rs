//! Makes test suites from Z specifications.
