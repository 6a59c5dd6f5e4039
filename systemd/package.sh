#!/bin/sh
# Usage: package.sh BINARY VERSION DEBIAN_ARCH DEB
# Run from the root of the checkout.
set -eu
binary=$1 version=$2 arch=$3 deb=$4

umask 022
tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT
chmod 755 "$tree"
sh systemd/install.sh "$binary" /usr "$tree"
install -D -m 644 systemd/debian/needrestart.conf "$tree/etc/needrestart/conf.d/lastgram.conf"
install -d "$tree/DEBIAN"
install -m 755 systemd/debian/postinst systemd/debian/prerm systemd/debian/postrm "$tree/DEBIAN"
sed "s/@VERSION@/$version/; s/@ARCH@/$arch/" systemd/debian/control >"$tree/DEBIAN/control"
echo /etc/needrestart/conf.d/lastgram.conf >"$tree/DEBIAN/conffiles"
dpkg-deb --root-owner-group -Zgzip --build "$tree" "$deb"
