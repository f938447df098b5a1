# Adds Ebbtide to this user's Start menu and ties .ebb files to it, where it stands. -Remove takes both away.
param([switch]$Remove)
$ErrorActionPreference = 'Stop'
$program = Join-Path $PSScriptRoot 'ebbtide-window.exe'
$shortcut = Join-Path ([Environment]::GetFolderPath('Programs')) 'Ebbtide.lnk'
$classes = 'HKCU:\Software\Classes'

if ($Remove) {
    Remove-Item $shortcut, "$classes\.ebb", "$classes\Ebbtide.Plan" -Recurse -ErrorAction SilentlyContinue
    'Ebbtide is no longer in the Start menu. Delete this folder to finish.'
    return
}
$link = (New-Object -ComObject WScript.Shell).CreateShortcut($shortcut)
$link.TargetPath = $program
$link.Save()
New-Item "$classes\.ebb" -Value 'Ebbtide.Plan' -Force | Out-Null
New-Item "$classes\Ebbtide.Plan" -Value 'Ebbtide plan' -Force | Out-Null
New-Item "$classes\Ebbtide.Plan\DefaultIcon" -Value "`"$program`",0" -Force | Out-Null
New-Item "$classes\Ebbtide.Plan\shell\open\command" -Value "`"$program`" open `"%1`"" -Force | Out-Null
'Ebbtide is in the Start menu, and opens .ebb files. Run this again if you move the folder.'
