package view_test

import (
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
	"github.com/lastgram/lastgram/agent/internal/cell/view"
)

func TestEveryReasonHasASentenceWithNoNameLeftIn(t *testing.T) {
	for code := reason.None + 1; code < reason.Codes; code++ {
		r := reason.Reason{Code: code, Pool: &layout.Pool{Material: "PLA"}, Text: "x", Parts: []reason.Reason{{Code: reason.Pinned}}}
		if words := view.Sentence(r); words == "" || strings.ContainsAny(words, "{}") {
			t.Errorf("reason %d is %q", code, words)
		}
	}
}

func TestUsersTextIsNeverReadAsATemplate(t *testing.T) {
	if words := view.Sentence(reason.Reason{Code: reason.Quoted, Text: "{slot}", Slot: "1"}); words != "{slot}" {
		t.Error(words)
	}
}
