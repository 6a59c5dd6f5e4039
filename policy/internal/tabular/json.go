package tabular

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// maxJSONColumns bounds the table that records with ever new keys would make.
const maxJSONColumns = 1000

// jsonStart matches the opening of an object or of a list of them, after any
// comment lines or a code fence.
var jsonStart = regexp.MustCompile("^(?:\\s*(?://|```).*\n)*\\s*([{]\\s*[\"}]|\\[\\s*[{\\]])")

type object = map[string]json.RawMessage

// jsonSheet makes a header of the records' keys, and a row of each record.
// Records are numbered from 2, as they would be below a header.
func jsonSheet(text string) (Sheet, error) {
	start := jsonStart.FindStringSubmatchIndex(text)[2]
	var document json.RawMessage
	decoder := json.NewDecoder(strings.NewReader(text[start:]))
	if err := decoder.Decode(&document); err != nil {
		return Sheet{}, fmt.Errorf("its JSON is damaged (%w): export it again", err)
	}
	rest := text[start+int(decoder.InputOffset()):]
	if strings.Trim(rest, "` \t\n") != "" {
		return Sheet{}, errors.New("it goes on after its JSON ends: save one list of jobs in a file")
	}
	objects, err := findRecords(document)
	if err != nil {
		return Sheet{}, err
	}
	records := make([]map[string]string, len(objects))
	keys := map[string]bool{}
	for i, o := range objects {
		records[i] = flatten(o)
		for key := range records[i] {
			keys[key] = true
		}
	}
	if len(keys) > maxJSONColumns {
		return Sheet{}, fmt.Errorf("its records have more than %d different keys: save the jobs as CSV", maxJSONColumns)
	}
	header := slices.Sorted(maps.Keys(keys))
	return Sheet{Each: func(visit Visit) error {
		eachRecord(header, records, visit)
		return nil
	}}, nil
}

func eachRecord(header []string, records []map[string]string, visit Visit) {
	cells := slices.Clone(header)
	if !visit(1, tidy(cells)) {
		return
	}
	for i, record := range records {
		for column, key := range header {
			cells[column] = record[key]
		}
		if !visit(i+2, tidy(cells)) {
			return
		}
	}
}

// findRecords unwraps Moonraker's {"result": {"jobs": [...]}}, or what is left of it.
func findRecords(document json.RawMessage) ([]object, error) {
	for _, key := range []string{"result", "jobs"} {
		var wrapper object
		if json.Unmarshal(document, &wrapper) == nil && wrapper[key] != nil {
			document = wrapper[key]
		}
	}
	var records []object
	if json.Unmarshal(document, &records) != nil {
		return nil, errors.New(`its JSON is not a list of jobs, and has none under "jobs": give what Moonraker's /server/history/list returns`)
	}
	return records, nil
}

// flatten gives a record's values as text, with those under "metadata" beside the rest.
func flatten(record object) map[string]string {
	var merged object
	if json.Unmarshal(record["metadata"], &merged) != nil || merged == nil {
		merged = object{}
	}
	maps.Copy(merged, record)
	cells := map[string]string{}
	for key, value := range merged {
		cells[key] = jsonText(value)
	}
	return cells
}

// jsonText is a string's content, or the source of a number or a short list.
func jsonText(value json.RawMessage) string {
	const longestList = 500
	var text string
	if json.Unmarshal(value, &text) == nil {
		return text
	}
	if value[0] == '{' || len(value) > longestList {
		return ""
	}
	return string(value)
}
