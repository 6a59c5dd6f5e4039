package main

import "github.com/spf13/cobra"

func printCommands() []*cobra.Command { return nil }
