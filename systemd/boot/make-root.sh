#!/bin/sh
# Usage: make-root.sh FOLDER
# Makes the Debian system that `make test-boot` boots: FOLDER/{root.img,vmlinuz,initrd.img}.
# Run it as root on Debian. The packages come from this machine's own apt sources.
set -eu
folder=$1
here=$(dirname "$0")
PATH=$PATH:/usr/sbin

mkdir -p "$folder"
work=$(mktemp -d "$folder/work.XXXXXX")
trap 'rm -rf --one-file-system "$work"' EXIT
chmod 755 "$work"
root=$work/root

suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
# shellcheck disable=SC2016 # apt fills these in
apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) main' 'Origin: Debian' 'Identifier: Packages' | sort -u >"$work/sources.list"
if [ ! -s "$work/sources.list" ]; then
	echo "apt knows no Debian source: run apt-get update, on Debian" >&2
	exit 1
fi

# The small initrd holds only what mounts the disk, since emulation makes every megabyte slow.
mmdebstrap --variant=apt --architectures=amd64 \
	--include=linux-image-amd64,systemd-sysv,udev,kmod,dbus,sudo,e2fsprogs \
	--dpkgopt='path-exclude=/usr/share/locale/*' --dpkgopt='path-exclude=/usr/share/man/*' \
	--setup-hook='mkdir -p "$1/etc/initramfs-tools/conf.d" "$1/usr/share/initramfs-tools/modules.d"' \
	--setup-hook='echo MODULES=list >"$1/etc/initramfs-tools/conf.d/small"' \
	--setup-hook='printf "%s\n" virtio_pci virtio_blk ext4 crc32c_generic >"$1/usr/share/initramfs-tools/modules.d/disk"' \
	"$suite" "$root" "$work/sources.list"

echo board >"$root/etc/hostname"
echo "127.0.0.1 localhost board" >"$root/etc/hosts"
echo "/dev/vda / ext4 defaults,noatime 0 1" >"$root/etc/fstab"
cp "$here/test-shell.service" "$root/etc/systemd/system/"
systemctl --root="$root" enable test-shell.service
systemctl --root="$root" mask getty.target timers.target e2scrub_reap.service

cp "$root"/boot/vmlinuz-* "$folder/vmlinuz"
cp "$root"/boot/initrd.img-* "$folder/initrd.img"
mke2fs -q -t ext4 -d "$root" "$work/root.img" 3G
chmod a+r "$work/root.img" "$folder/vmlinuz" "$folder/initrd.img"
mv "$work/root.img" "$folder/root.img"
