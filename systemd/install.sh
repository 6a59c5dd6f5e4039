#!/bin/sh
# Usage: install.sh BINARY PREFIX [DESTDIR]
# Run from the root of the checkout. bin/lastgram writes the shell completions.
set -eu
binary=$1 prefix=$2 root=${3:-}$2

put() { # MODE PATH, with the contents on standard input
	mkdir -p "$(dirname "$root/$2")"
	cat >"$root/$2.new"
	chmod "$1" "$root/$2.new"
	mv "$root/$2.new" "$root/$2" # a running agent keeps its old file
}

umask 022
put 755 bin/lastgram <"$binary"
for unit in lastgram.service lastgram-monitor.service; do
	sed "s|/usr/bin/lastgram|$prefix/bin/lastgram|" "systemd/$unit" | put 644 "lib/systemd/system/$unit"
done
put 644 lib/sysusers.d/lastgram.conf <systemd/lastgram.sysusers
put 644 lib/tmpfiles.d/lastgram.conf <systemd/lastgram.tmpfiles
put 644 lib/udev/rules.d/60-lastgram.rules <systemd/60-lastgram.rules
bin/lastgram completion bash | put 644 share/bash-completion/completions/lastgram
bin/lastgram completion fish | put 644 share/fish/vendor_completions.d/lastgram.fish
zsh=site-functions
[ "$prefix" != /usr ] || zsh=vendor-completions
bin/lastgram completion zsh | put 644 "share/zsh/$zsh/_lastgram"
put 644 share/doc/lastgram/copyright <LICENSE
put 644 share/doc/lastgram/README.md <README.md
for page in docs/*; do
	put 644 "share/doc/lastgram/$page" <"$page"
done
