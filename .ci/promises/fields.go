package main

import (
	"go/ast"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// field is a struct's field under the name that its tag gives it.
type field struct {
	name string
	kind types.Type
}

// taggedFields lists the fields that have a tag such as "json", with those of embedded structs.
func taggedFields(t types.Type, tag string) []field {
	if pointer, isPointer := t.(*types.Pointer); isPointer {
		t = pointer.Elem()
	}
	s, isStruct := t.Underlying().(*types.Struct)
	if !isStruct {
		return nil
	}
	var fields []field
	for i := range s.NumFields() {
		name, _, _ := strings.Cut(reflect.StructTag(s.Tag(i)).Get(tag), ",")
		switch {
		case name == "" && s.Field(i).Embedded():
			fields = append(fields, taggedFields(s.Field(i).Type(), tag)...)
		case name != "" && name != "-" && s.Field(i).Exported():
			fields = append(fields, field{name, s.Field(i).Type()})
		}
	}
	return fields
}

// jsonLines gives each field of an exported type. Any other struct may be renamed
// or moved, so it is known only as an object with certain fields.
func jsonLines(p *packages.Package, folder string) []string {
	if isPrivateJSON(folder) {
		return nil
	}
	var lines []string
	for _, file := range p.Syntax {
		ast.Inspect(file, func(node ast.Node) bool {
			switch node := node.(type) {
			case *ast.TypeSpec:
				declared := p.TypesInfo.Defs[node.Name]
				if isPublic(p) && declared.Exported() && declared.Parent() == p.Types.Scope() {
					for _, f := range taggedFields(declared.Type(), "json") {
						lines = append(lines, "json "+folder+"."+declared.Name()+" "+f.name)
					}
					return false
				}
				// A store's unexported types are its rows, which its own fixtures test.
				return declared.Exported() || p.Name != "store"
			case *ast.StructType:
				lines = append(lines, objectLine(p.TypesInfo.TypeOf(node), programOf(folder))...)
			}
			return true
		})
	}
	return lines
}

// isPrivateJSON knows the packages whose JSON is for no other program: it is
// stored, goes to the program's own page, follows another's API, or serves tests.
func isPrivateJSON(folder string) bool {
	private := []string{"cell", "web", "page", "spoolman", "bestfit", "testkit"}
	return slices.ContainsFunc(strings.Split(folder, "/"), func(part string) bool { return slices.Contains(private, part) })
}

func objectLine(t types.Type, program string) []string {
	var names []string
	for _, f := range taggedFields(t, "json") {
		names = append(names, f.name)
	}
	if len(names) == 0 {
		return nil
	}
	slices.Sort(names)
	return []string{"object " + program + " " + strings.Join(names, " ")}
}

// configLines gives every key that can be reached from the type Config.
func configLines(p *packages.Package) []string {
	root := p.Types.Scope().Lookup("Config")
	if root == nil {
		return nil
	}
	return keysOf(root.Type(), "config ")
}

func keysOf(t types.Type, prefix string) []string {
	if list, isList := t.Underlying().(*types.Slice); isList {
		t = list.Elem()
	}
	var keys []string
	for _, f := range taggedFields(t, "toml") {
		keys = append(keys, prefix+f.name)
		keys = append(keys, keysOf(f.kind, prefix+f.name+".")...)
	}
	return keys
}
