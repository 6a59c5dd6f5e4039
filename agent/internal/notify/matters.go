package notify

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
)

// matter is one thing that a person should hear of, once.
type matter struct {
	// key stays the same while the matter stands, also across a restart.
	key   string
	topic config.NotifyTopic
	text  string
}

const promptKeyPrefix = "prompt:"

func isPromptKey(key string) bool { return strings.HasPrefix(key, promptKeyPrefix) }

// mattersOf lists what stands now and is wanted, the most pressing first.
func mattersOf(state *api.State, settings config.Notify, now time.Time) []matter {
	var matters []matter
	for _, alarm := range state.Alarms {
		if alarm.Key != alarmKey {
			matters = append(matters, matter{"alarm:" + alarm.Key, config.NotifyAlarm, alarm.Text})
		}
	}
	anyShort := slices.ContainsFunc(state.Forecast.Demands, func(d api.Demand) bool { return d.Short })
	shortageTold := anyShort && slices.Contains(settings.About, config.NotifyStock)
	for _, prompt := range state.Prompts {
		jobLacksFilament := prompt.Kind == api.AskFilament && prompt.Job != 0
		if jobLacksFilament && shortageTold {
			continue // the two are one matter
		}
		topic := config.NotifyWaiting
		if prompt.Kind == api.AskFailed || prompt.Kind == api.AskEnding {
			topic = config.NotifyFailed
		}
		// A failure is worth telling even where the printer could go on.
		if !prompt.Optional || topic == config.NotifyFailed {
			matters = append(matters, matter{promptKeyPrefix + state.Ledger + ":" + prompt.ID, topic, prompt.Text})
		}
	}
	matters = append(matters, comingChanges(state, settings, now)...)
	for _, demand := range state.Forecast.Demands {
		if demand.Short {
			matters = append(matters, matter{"stock:" + cmp.Or(demand.Pool, demand.Filament), config.NotifyStock, demand.Text})
		}
	}
	return slices.DeleteFunc(matters, func(m matter) bool { return !slices.Contains(settings.About, m.topic) })
}

// comingChanges has the reel changes that are near. The key is the slot and the
// reel now in it, so a plan that picks another job or reel is no new matter.
func comingChanges(state *api.State, settings config.Notify, now time.Time) []matter {
	var matters []matter
	for _, change := range state.Forecast.Changes {
		left := change.At.Sub(now)
		// A change is told of once it has stood for the wait, so it counts from that much earlier.
		if left > settings.Ahead+settings.Wait {
			break
		}
		// The change of an idle printer waits for something else, or has a prompt already.
		printing := slices.ContainsFunc(state.Printers, func(p api.Printer) bool { return p.Name == change.Printer && p.Job != 0 })
		i := slices.IndexFunc(state.Slots, func(s api.Slot) bool { return s.Name == change.Slot })
		if !printing || left <= 0 || i < 0 || state.Slots[i].SwapNeeded {
			continue
		}
		key := "soon:" + change.Slot
		if state.Slots[i].Reel != nil {
			key += fmt.Sprintf(":%d", state.Slots[i].Reel.ID)
		}
		minutes := max(1, int(left.Round(time.Minute).Minutes()))
		matters = append(matters, matter{key, config.NotifySoon, fmt.Sprintf("In about %d min. %s", minutes, change.Text)})
	}
	return matters
}
