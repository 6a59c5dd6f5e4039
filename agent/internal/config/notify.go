package config

import (
	"cmp"
	"strings"
	"time"
)

// NotifyTopic is a kind of matter that a cell can tell people of.
type NotifyTopic string

// The topics.
const (
	NotifyWaiting NotifyTopic = "waiting" // a swap, a bed or a question waits for a person
	NotifySoon    NotifyTopic = "soon"    // a reel change is due soon
	NotifyFailed  NotifyTopic = "failed"  // a print has failed
	NotifyAlarm   NotifyTopic = "alarm"
	NotifyStock   NotifyTopic = "stock" // stock will not cover the queue
)

// Notify is the [notify] table. With no file of URLs, the cell sends nothing.
type Notify struct {
	// URLsFile has a service's URL on each line. They hold secrets, so the config does not.
	URLsFile  string        `toml:"urls_file"`
	About     []NotifyTopic `toml:"about"`
	WaitText  string        `toml:"wait"`
	AheadText string        `toml:"ahead"`

	// Wait is how long a matter must stand before it is sent.
	Wait time.Duration `toml:"-"`
	// Ahead is how long before a reel change it is announced.
	Ahead time.Duration `toml:"-"`
}

func (n *Notify) check(at place) {
	if strings.Contains(n.URLsFile, "://") {
		at.key("urls_file").failf("urls_file names a file: put the URL in one, which only the agent's user may read")
	}
	n.URLsFile = at.key("urls_file").file(n.URLsFile)
	n.WaitText = cmp.Or(n.WaitText, "1m")
	n.Wait = at.key("wait").notifyTime(n.WaitText)
	n.AheadText = cmp.Or(n.AheadText, "15m")
	n.Ahead = at.key("ahead").notifyTime(n.AheadText)

	all := []NotifyTopic{NotifyWaiting, NotifySoon, NotifyFailed, NotifyAlarm, NotifyStock}
	var names []string
	for _, topic := range all {
		names = append(names, string(topic))
	}
	for i, topic := range n.About {
		n.About[i] = NotifyTopic(at.key("about").oneOf(string(topic), names...))
	}
	if !at.key("about").given() {
		n.About = all
	}
}

func (p place) notifyTime(text string) time.Duration {
	length, err := time.ParseDuration(text)
	if err != nil || length < 0 || length > 24*time.Hour {
		p.failf("%s = %q is not a length of time of up to a day: write it as \"30s\" or \"10m\"", p.last(), text)
	}
	return length
}
