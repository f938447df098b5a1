#!/bin/sh
# Adds Ebbtide to this user's menu and ties .ebb files to it, where it stands. --remove takes both away.
set -eu
folder=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/ebbtide.desktop
type=$data/mime/packages/ebbtide.xml
icon=$data/icons/hicolor/scalable/apps/ebbtide.svg

if [ "${1:-}" = --remove ]; then
    rm -f "$entry" "$type" "$icon"
    done="Ebbtide is no longer in the menu. Delete this folder to finish."
else
    case $folder in *[\"\`\$\\%\&\|]*)
        echo "A menu entry cannot hold this folder's name. Move it to a plainer one." >&2
        exit 2 ;;
    esac
    mkdir -p "$(dirname "$entry")" "$(dirname "$type")" "$(dirname "$icon")"
    sed "s|@FOLDER@|$folder|" "$folder/ebbtide.desktop" > "$entry"
    cp "$folder/ebbtide.xml" "$type"
    cp "$folder/ebbtide.svg" "$icon"
    done="Ebbtide is in the menu, and opens .ebb files. Run this again if you move the folder."
fi
# Without these tools, the desktop notices at the next login.
update-mime-database "$data/mime" 2>/dev/null || true
update-desktop-database "$data/applications" 2>/dev/null || true
echo "$done"
