package host

import (
	"slices"
	"strings"
)

// objects follows which of a job's objects someone has had Klipper leave out.
type objects struct {
	current  string
	excluded []string
}

func (o *objects) follow(command []byte) {
	switch nameOf(command) {
	case "EXCLUDE_OBJECT_START":
		_, o.current, _ = strings.Cut(strings.ToUpper(string(command)), "NAME=")
		o.current = strings.Trim(o.current, `"'`)
	case "EXCLUDE_OBJECT_END":
		o.current = ""
	}
}

func (o *objects) hear(text string) {
	const maxObjects = 1000
	name, excludes := strings.CutPrefix(text, "// Excluding object ")
	if excludes && len(o.excluded) < maxObjects {
		o.excluded = append(o.excluded, name)
	}
	name, includes := strings.CutPrefix(text, "// Unexcluding object ")
	if includes {
		o.excluded = slices.DeleteFunc(o.excluded, func(excluded string) bool { return excluded == name })
	}
}

func (o *objects) isSkipping() bool { return slices.Contains(o.excluded, o.current) }
