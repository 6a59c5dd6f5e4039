package main

import "github.com/spf13/cobra"

func monitorCommands() []*cobra.Command { return nil }
