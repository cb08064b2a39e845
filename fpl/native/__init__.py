"""The native engine: core to C, built once and run as a child process."""
