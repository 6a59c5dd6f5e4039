package main

import "github.com/spf13/cobra"

func scaleCommands() []*cobra.Command { return nil }
