package cell

import "github.com/lastgram/lastgram/agent/api"

// Notice raises an alarm about something that is over, so it stays until it is dismissed.
type Notice struct{ Key, Text string }

func (n Notice) enter(c *Cell) error {
	c.raise(api.Alarm{Key: n.Key, Text: n.Text, Sticky: true})
	return nil
}
