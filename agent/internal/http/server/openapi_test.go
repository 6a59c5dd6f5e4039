package server_test

import (
	"encoding/json"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/server"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// spec is as much of docs/openapi.yaml as can be held against the code.
type spec struct {
	Paths      map[string]map[string]operation
	Components struct{ Schemas map[string]*schema }
	mux        *http.ServeMux
}

type operation struct {
	Summary   string
	Security  *[]map[string][]string
	Responses map[string]response
}

type response struct {
	Content map[string]struct{ Schema *schema }
}

type schema struct {
	Ref        string `yaml:"$ref"`
	Type       string
	Nullable   bool
	Enum       []string
	Required   []string
	Properties map[string]*schema
	Items      *schema
}

func loadSpec(t *testing.T) (s spec) {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(testkit.Root(), "docs", "openapi.yaml"))
	testkit.Check(t, err)
	testkit.Check(t, yaml.Unmarshal(data, &s))
	s.mux = http.NewServeMux()
	for pattern := range s.operations() {
		s.mux.Handle(pattern, http.NotFoundHandler())
	}
	return s
}

func (s spec) operations() map[string]operation {
	operations := map[string]operation{}
	for path, methods := range s.Paths {
		if path == "/" {
			path += "{$}"
		}
		for method, op := range methods {
			operations[strings.ToUpper(method)+" "+path] = op
		}
	}
	return operations
}

func (s spec) resolve(sc *schema) *schema {
	if sc != nil && sc.Ref != "" {
		return s.Components.Schemas[filepath.Base(sc.Ref)]
	}
	return sc
}

// checkReply holds a real reply against the description of its route, if it has one.
func (s spec) checkReply(t *testing.T, request *http.Request, status int, body []byte) {
	t.Helper()
	_, pattern := s.mux.Handler(request)
	if pattern == "" {
		return
	}
	described, ok := s.operations()[pattern].Responses[strconv.Itoa(status)]
	if !ok {
		t.Errorf("%s answered %d, which docs/openapi.yaml does not list", pattern, status)
	}
	if content, ok := described.Content["application/json"]; ok {
		s.checkValue(t, pattern, content.Schema, body)
	}
}

func (s spec) checkValue(t *testing.T, at string, sc *schema, value json.RawMessage) {
	t.Helper()
	var fields map[string]json.RawMessage
	var items []json.RawMessage
	switch sc = s.resolve(sc); {
	case string(value) == "null" && !sc.Nullable:
		t.Errorf("%s is null", at)
	case sc.Type == "array":
		testkit.Check(t, json.Unmarshal(value, &items))
		for _, item := range items {
			s.checkValue(t, at+"[]", sc.Items, item)
		}
	case sc.Properties != nil:
		testkit.Check(t, json.Unmarshal(value, &fields))
		for _, name := range sc.Required {
			if fields[name] == nil {
				t.Errorf("%s lacks %s", at, name)
			}
		}
		for name, field := range fields {
			if sc.Properties[name] == nil {
				t.Errorf("%s has %s, which docs/openapi.yaml lacks", at, name)
			} else {
				s.checkValue(t, at+"."+name, sc.Properties[name], field)
			}
		}
	}
}

func TestTheDescriptionListsExactlyTheRoutes(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	var guarded, open []string
	for pattern, op := range r.spec.operations() {
		if op.Summary == "" {
			t.Errorf("%s has no summary", pattern)
		}
		if op.Security == nil {
			guarded = append(guarded, pattern)
			continue
		}
		open = append(open, pattern)
		method, path, _ := strings.Cut(strings.Replace(pattern, "{file}", "look.css", 1), " ")
		header := http.Header{"Content-Type": {"application/x-www-form-urlencoded"}}
		if got := r.sendWith(header, method, path, "key="+key); got.status >= http.StatusBadRequest {
			t.Errorf("%s needs no key, but answered %d", pattern, got.status)
		}
	}
	served := strings.Split(strings.ReplaceAll(strings.Join(server.Patterns(), "\n"), "...}", "}"), "\n")
	sameSet(t, "routes", guarded, served)
	sameSet(t, "open routes", open, []string{"GET /healthz", "GET /login", "POST /login", "POST /logout", "GET /assets/{file}", "GET /look/{file}"})
}

func sameSet(t *testing.T, what string, described, actual []string) {
	t.Helper()
	for _, name := range actual {
		if !slices.Contains(described, name) {
			t.Errorf("%s: docs/openapi.yaml lacks %s", what, name)
		}
	}
	for _, name := range described {
		if !slices.Contains(actual, name) {
			t.Errorf("%s: docs/openapi.yaml has %s, which the code lacks", what, name)
		}
	}
}

func TestTheSchemasAreTheWireTypes(t *testing.T) {
	t.Parallel()
	s := loadSpec(t)
	for _, root := range []reflect.Type{
		reflect.TypeFor[api.State](), reflect.TypeFor[api.Action](), reflect.TypeFor[api.ZeroRequest](),
		reflect.TypeFor[api.CalibrateRequest](), reflect.TypeFor[api.ScaleResult](), reflect.TypeFor[api.ScaleSample](),
		reflect.TypeFor[api.Traffic](), reflect.TypeFor[api.JobHistory](), reflect.TypeFor[api.ReelHistory](),
	} {
		s.checkType(t, root.Name(), s.Components.Schemas[root.Name()], root)
	}
}

func (s spec) checkType(t *testing.T, at string, sc *schema, goType reflect.Type) {
	t.Helper()
	if goType.Kind() == reflect.Pointer {
		goType = goType.Elem()
	}
	if sc = s.resolve(sc); sc == nil || sc.Type != jsonType(goType) {
		t.Errorf("%s: docs/openapi.yaml should describe it as %s", at, jsonType(goType))
		return
	}
	switch {
	case sc.Type == "array":
		s.checkType(t, at+"[]", sc.Items, goType.Elem())
	case sc.Type == "string" && strings.HasSuffix(goType.PkgPath(), "/api"):
		sameSet(t, at+" values", sc.Enum, constants(t, goType.Name()))
	case goType.Kind() == reflect.Struct && sc.Type == "object":
		var names, required []string
		for _, field := range reflect.VisibleFields(goType) {
			name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
			if name == "" || name == "-" {
				continue
			}
			if names = append(names, name); options == "" {
				required = append(required, name)
			}
			s.checkType(t, at+"."+name, sc.Properties[name], field.Type)
		}
		sameSet(t, at, slices.Collect(maps.Keys(sc.Properties)), names)
		sameSet(t, at+" required", sc.Required, required)
	}
}

func jsonType(goType reflect.Type) string {
	switch kind := goType.Kind(); {
	case kind == reflect.String, goType == reflect.TypeFor[time.Time]():
		return "string"
	case kind == reflect.Bool:
		return "boolean"
	case kind == reflect.Float64:
		return "number"
	case kind == reflect.Slice:
		return "array"
	case kind == reflect.Struct, kind == reflect.Map:
		return "object"
	default:
		return "integer"
	}
}

// constants reads the values of one of package api's string types from its source.
func constants(t *testing.T, typeName string) (values []string) {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(testkit.Root(), "agent", "api", "*.go"))
	testkit.Check(t, err)
	for _, path := range paths {
		source, err := os.ReadFile(path)
		testkit.Check(t, err)
		for _, match := range regexp.MustCompile(`\s`+typeName+` += "(.*?)"`).FindAllSubmatch(source, -1) {
			values = append(values, string(match[1]))
		}
	}
	return values
}
