package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheHTTPTable(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{"key": "\ufeffopen-sesame\r\n", "blank": "\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	const rest = "\n[[pool]]\nname = \"a\"\nmaterial = \"PLA\"\n[[printer]]\nname = \"p\"\nport = \"/dev/null\"\n[[slot]]\nname = \"1\"\nprinter = \"p\"\n"
	for table, fault := range map[string]string{
		"listen = \":8470\"\napi_key = \"open-sesame\"": "",
		"listen = \":8470\"\napi_key_file = \"key\"":    "",
		"listen = \"0.0.0.0:8470\"":                     ":3: other machines can reach 0.0.0.0:8470",
		"listen = \":8470\"\napi_key = \"short\"":       "8 characters or more",
		"listen = \"8470\"":                             "write it as 127.0.0.1:8470",
		"api_key = \"a\"\napi_key_file = \"key\"":       ":4: api_key and api_key_file are both set",
		"api_key_file = \"blank\"":                      "is empty",
		"api_key_file = \"absent\"":                     "cannot read the key",
		"api_key = \"schlüssel\"":                       "ASCII",
	} {
		cfg, err := Parse(filepath.Join(dir, "cell.toml"), []byte("name = \"c\"\n[http]\n"+table+rest))
		if fault == "" && (err != nil || cfg.HTTP.APIKey != "open-sesame") || fault != "" && (err == nil || !strings.Contains(err.Error(), fault)) {
			t.Errorf("%q: %v, want %q", table, err, fault)
		}
	}
}
