#!/bin/sh
# Removes what install.sh made, by name, so that no study can go with it.
set -eu
data=${XDG_DATA_HOME:-$HOME/.local/share}
app=$data/dosefind

for command in dosefind dosefind-gui; do
  if [ "$(readlink "$HOME/.local/bin/$command" || true)" = "$app/$command" ]; then rm "$HOME/.local/bin/$command"; fi
done
rm -f "$data/applications/dosefind.desktop" "$data/mime/packages/dosefind.xml"
rm -f "$data/icons/hicolor/scalable/apps/dosefind.svg"
if [ -d "$app" ]; then chmod -R u+w "$app"; fi
if [ -d "$app/_internal" ]; then
  find "$app/_internal" ! -type d ! -iname '*.dosefind' -delete
  find "$app/_internal" -depth -type d -empty -delete
fi
rm -f "$app/dosefind" "$app/dosefind-gui" "$app/uninstall.sh"
rmdir "$app" 2>/dev/null || true
update-mime-database "$data/mime" >/dev/null 2>&1 || true
update-desktop-database "$data/applications" 2>/dev/null || true
echo "Dosefind is removed. Your studies are where they were."
