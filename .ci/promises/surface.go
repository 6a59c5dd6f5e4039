package main

import (
	"go/ast"
	"go/constant"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// surfaceOf lists what a checkout offers apart from its Go API, one thing a line.
// Each line starts with its kind: command, flag, route, topic, json, object or config.
func surfaceOf(code *module) ([]string, error) {
	lines, err := commandLines(code.dir)
	if err != nil {
		return nil, err
	}
	for _, p := range code.packages {
		folder := code.folder(p)
		if strings.HasPrefix(folder, "agent") {
			lines = append(lines, routeLines(p, programOf(folder))...)
			lines = append(lines, topicLines(p)...)
		}
		if p.Name == "config" {
			lines = append(lines, configLines(p)...)
		}
		lines = append(lines, jsonLines(p, folder)...)
	}
	slices.Sort(lines)
	return slices.Compact(lines), nil
}

// programOf says whose a package is. Code may move freely within that.
func programOf(folder string) string {
	switch {
	case strings.HasPrefix(folder, "agent/monitor"):
		return "monitor"
	case strings.HasPrefix(folder, "agent/demo"):
		return "demo"
	case strings.HasPrefix(folder, "agent"):
		return "cell"
	}
	top, _, _ := strings.Cut(folder, "/")
	return top
}

var (
	routePattern = regexp.MustCompile(`^(GET|POST|PUT|PATCH|DELETE) /\S*$`)
	wildcardName = regexp.MustCompile(`\{\w+`)
)

// routeLines finds the constant strings that are patterns for http.ServeMux.
func routeLines(p *packages.Package, program string) []string {
	var lines []string
	for _, file := range p.Syntax {
		ast.Inspect(file, func(node ast.Node) bool {
			expression, _ := node.(ast.Expr)
			value := p.TypesInfo.Types[expression].Value
			if value == nil || value.Kind() != constant.String {
				return true
			}
			pattern := constant.StringVal(value)
			if routePattern.MatchString(pattern) {
				lines = append(lines, "route "+program+" "+wildcardName.ReplaceAllString(pattern, "{"))
			}
			return false
		})
	}
	return lines
}

// topicLines finds the last levels of MQTT topics, which are constants named like EventTopic.
func topicLines(p *packages.Package) []string {
	var lines []string
	for _, name := range p.Types.Scope().Names() {
		topic, isConstant := p.Types.Scope().Lookup(name).(*types.Const)
		if isConstant && strings.HasSuffix(name, "Topic") && topic.Val().Kind() == constant.String {
			lines = append(lines, "topic "+constant.StringVal(topic.Val()))
		}
	}
	return lines
}

// lost gives the promised lines that the surface lacks.
func lost(promised, surface []string) []string {
	var missing []string
	for _, line := range promised {
		isKept := slices.ContainsFunc(surface, func(offered string) bool { return offered == line || holdsObject(offered, line) })
		if !isKept {
			missing = append(missing, "lost: "+line)
		}
	}
	return missing
}

// holdsObject reports whether one "object PROGRAM FIELD..." line has all the fields of another.
func holdsObject(offered, promised string) bool {
	if !strings.HasPrefix(offered, "object ") || !strings.HasPrefix(promised, "object ") {
		return false
	}
	has, wants := strings.Fields(offered), strings.Fields(promised)
	lacks := func(field string) bool { return !slices.Contains(has[2:], field) }
	return has[1] == wants[1] && !slices.ContainsFunc(wants[2:], lacks)
}
