; A per-user installer, which needs no administrator. The build defines VERSION, BUNDLE, ICON and OUTPUT.
Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma
Name "Dosefind"
OutFile "${OUTPUT}"
; There is no page to choose a folder, so that the app never shares one with studies.
InstallDir "$LOCALAPPDATA\Programs\Dosefind"

!include MUI2.nsh
!include LogicLib.nsh
!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Dosefind"
!define ASSOCIATIONS_CHANGED "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEPAGE_TEXT "This installs Dosefind ${VERSION} for you alone. It needs no administrator and no network."
!define MUI_FINISHPAGE_RUN "$INSTDIR\dosefind-gui.exe"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes Dosefind. Your studies stay where they are."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "Dosefind"
VIAddVersionKey ProductVersion "${VERSION}"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey FileDescription "Dosefind setup"
VIAddVersionKey LegalCopyright ""

; Windows does not let a running program be deleted, which shows that it is in use.
!macro RemoveProgram NAME
  ${Do}
    Delete "$INSTDIR\${NAME}"
    ${IfNot} ${FileExists} "$INSTDIR\${NAME}"
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL "Dosefind is running. Close it, then retry." /SD IDCANCEL IDCANCEL`
      Abort
    ${EndIf}
  ${Loop}
!macroend

; By name, so that a study that was saved beside the programs stays.
!macro RemoveApp
  !insertmacro RemoveProgram dosefind-gui.exe
  !insertmacro RemoveProgram dosefind.exe
  RMDir /r "$INSTDIR\_internal"
!macroend

Section
  !insertmacro RemoveApp
  SetOutPath "$INSTDIR"
  File /r "${BUNDLE}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  SetOutPath "$DOCUMENTS"  ; the shortcut's working folder
  CreateShortcut "$SMPROGRAMS\Dosefind.lnk" "$INSTDIR\dosefind-gui.exe"

  WriteRegStr HKCU "Software\Classes\.dosefind" "" "Dosefind.Study"
  WriteRegStr HKCU "Software\Classes\Dosefind.Study" "" "Dosefind study"
  WriteRegStr HKCU "Software\Classes\Dosefind.Study\DefaultIcon" "" "$INSTDIR\dosefind-gui.exe,0"
  WriteRegStr HKCU "Software\Classes\Dosefind.Study\shell\open\command" "" '"$INSTDIR\dosefind-gui.exe" "%1"'
  System::Call "${ASSOCIATIONS_CHANGED}"

  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName "Dosefind"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "$INSTDIR\dosefind-gui.exe"
  WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro RemoveApp
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Dosefind.lnk"
  DeleteRegKey HKCU "Software\Classes\.dosefind"
  DeleteRegKey HKCU "Software\Classes\Dosefind.Study"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
  System::Call "${ASSOCIATIONS_CHANGED}"
SectionEnd
