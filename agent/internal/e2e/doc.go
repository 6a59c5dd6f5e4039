// Package e2e tests the lastgram binary as its users meet it: through commands,
// signals, serial ports, the disk and a real broker. It holds tests only.
package e2e
