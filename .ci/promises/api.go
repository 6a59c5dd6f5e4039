package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

// module is a checkout's packages, with their syntax and types.
type module struct {
	dir, path string
	packages  []*packages.Package
}

func load(dir string) (*module, error) {
	mode := packages.NeedName | packages.NeedModule | packages.NeedImports | packages.NeedTypes | packages.NeedSyntax | packages.NeedTypesInfo
	loaded, err := packages.Load(&packages.Config{Dir: dir, Mode: mode}, "./...")
	if err != nil {
		return nil, err
	}
	if len(loaded) == 0 || packages.PrintErrors(loaded) > 0 {
		return nil, fmt.Errorf("the code in %q does not compile", dir)
	}
	return &module{dir: dir, path: loaded[0].Module.Path, packages: loaded}, nil
}

// folder is a package's place in the module, such as "agent/api".
func (m *module) folder(p *packages.Package) string { return strings.TrimPrefix(p.PkgPath, m.path+"/") }

// isPublic reports whether other modules can import a package.
func isPublic(p *packages.Package) bool {
	return p.Name != "main" && len(p.Syntax) > 0 && !slices.Contains(strings.Split(p.PkgPath, "/"), "internal")
}

func (m *module) public() []*types.Package {
	var public []*types.Package
	for _, p := range m.packages {
		if isPublic(p) {
			public = append(public, p.Types)
		}
	}
	return public
}

// writeAPI stores each public package's types in the compiler's export format, under its import path.
func writeAPI(path string, code *module) error {
	var data bytes.Buffer
	z := zip.NewWriter(&data)
	for _, p := range code.public() {
		member, err := z.Create(p.Path())
		if err != nil {
			return err
		}
		// An empty file set leaves out the paths of the source files.
		if err := gcexportdata.Write(member, token.NewFileSet(), p); err != nil {
			return err
		}
	}
	if err := z.Close(); err != nil {
		return err
	}
	return os.WriteFile(path, data.Bytes(), 0o644)
}

func readAPI(path string) ([]*types.Package, error) {
	z, err := zip.OpenReader(path)
	if err != nil {
		return nil, err
	}
	defer z.Close()
	var all []*types.Package
	imported := map[string]*types.Package{}
	for _, member := range z.File {
		data, err := fs.ReadFile(z, member.Name)
		if err != nil {
			return nil, err
		}
		p, err := gcexportdata.Read(bytes.NewReader(data), token.NewFileSet(), imported, member.Name)
		if err != nil {
			return nil, err
		}
		all = append(all, p)
	}
	return all, nil
}

func incompatibleChanges(path string, code *module) ([]string, error) {
	released, err := readAPI(path)
	if err != nil {
		return nil, err
	}
	report := apidiff.ModuleChanges(&apidiff.Module{Path: code.path, Packages: released}, &apidiff.Module{Path: code.path, Packages: code.public()})
	var changes []string
	for _, change := range report.Changes {
		if !change.Compatible {
			changes = append(changes, "Go API: "+change.Message)
		}
	}
	return changes, nil
}
