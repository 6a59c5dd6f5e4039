package main

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/agent"
	"github.com/lastgram/lastgram/agent/client"
)

// agentFlags adds the flags that find a running agent, and returns what finds it.
func agentFlags(cmd *cobra.Command) func() (client.Client, error) {
	url := cmd.Flags().String("url", "", "the agent's address (default $LASTGRAM_URL, the config's, or "+client.DefaultURL+")")
	key := cmd.Flags().String("api-key", "", "the agent's key (default $LASTGRAM_API_KEY, or the config's)")
	path := cmd.Flags().String("config", agent.DefaultConfig, "take the address and key from this config `file`")
	return func() (client.Client, error) {
		given := client.Client{URL: cmp.Or(*url, os.Getenv("LASTGRAM_URL")), APIKey: cmp.Or(*key, os.Getenv("LASTGRAM_API_KEY"))}
		named := cmd.Flags().Changed("config")
		// The installed config's key is for the installed agent alone.
		if given.URL != "" && !named {
			return given, nil
		}
		configured, err := client.FromConfig(*path)
		if err != nil && named {
			return client.Client{}, err
		}
		return client.Client{URL: cmp.Or(*url, configured.URL), APIKey: cmp.Or(given.APIKey, configured.APIKey)}, nil
	}
}
