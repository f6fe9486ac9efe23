#!/bin/sh
# Installs Dosefind for this user alone: a menu entry, .dosefind files, and the commands in ~/.local/bin.
set -eu
here=$(cd "$(dirname "$0")" && pwd -P)
data=${XDG_DATA_HOME:-$HOME/.local/share}
app=$data/dosefind

mkdir -p "$app" "$data/applications" "$data/mime/packages" "$data/icons/hicolor/scalable/apps" "$HOME/.local/bin"
if [ "$here" != "$(cd "$app" && pwd -P)" ]; then
  for part in _internal dosefind dosefind-gui uninstall.sh; do
    if [ -d "$app/$part" ]; then chmod -R u+w "$app/$part"; fi
    rm -rf "${app:?}/$part"
    cp -RP "$here/$part" "$app/"
  done
  chmod -R u+w "$app/_internal"
fi
ln -sf "$app/dosefind" "$app/dosefind-gui" "$HOME/.local/bin/"
cp -f "$app/_internal/dosefind_gui/resources/icon.svg" "$data/icons/hicolor/scalable/apps/dosefind.svg"

# A desktop entry escapes a quoted argument twice: once as an argument, and once as a string.
program=$(printf '%s' "$app/dosefind-gui" | sed -e 's/["`$\\]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
case $program in # xdg-open cannot read quotation marks, so they are used only where they are needed
  *[][\ \"\'\\\<\>~\|\&\;\$*?#\(\)\`]*) program="\"$program\"" ;;
esac
cat > "$data/applications/dosefind.desktop" <<END
[Desktop Entry]
Type=Application
Name=Dosefind
Comment=Design and run phase I dose-finding trials
Exec=$program %f
Icon=dosefind
Terminal=false
Categories=Science;MedicalSoftware;
MimeType=application/x-dosefind;
StartupWMClass=Dosefind
END
cat > "$data/mime/packages/dosefind.xml" <<END
<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-dosefind">
    <comment>Dosefind study</comment>
    <icon name="dosefind"/>
    <sub-class-of type="application/vnd.sqlite3"/>
    <glob pattern="*.dosefind"/>
  </mime-type>
</mime-info>
END

if update-mime-database "$data/mime" >/dev/null 2>&1 && update-desktop-database "$data/applications" 2>/dev/null; then
  echo "Dosefind is in your applications menu, and opens .dosefind files."
else
  echo "Dosefind is in your applications menu. This desktop could not be told about .dosefind files: use File > Open."
fi
printf 'To remove it, run "%s/uninstall.sh". Your studies stay.\n' "$app"
