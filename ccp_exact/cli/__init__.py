"""The `ccp-exact` command."""
