Option Explicit
Option Private Module

' Starts Python through the xlwings DLL, which keeps one process for as long as Excel runs.
' xlwings' own VBA is not used: it takes settings from the active workbook, so a
' received workbook could choose the program that runs.

#If Win64 Then
    Private Const DLL_NAME As String = "xlwings64-{{xlwings_version}}.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-{{xlwings_version}}.dll" (ByRef server As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#Else
    Private Const DLL_NAME As String = "xlwings32-{{xlwings_version}}.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-{{xlwings_version}}.dll" (ByRef server As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr

Private Const START_IF_NEEDED As Long = 1

Private dllLoaded As Boolean

Public Function XLPy() As Object
    Dim server As Variant
    Dim dllPath As String

    If Not dllLoaded Then
        ' By its full path, so that the declaration above finds this copy and no other.
        dllPath = DllFolder() & "\" & DLL_NAME
        If LoadLibraryW(StrPtr(dllPath)) = 0 Then
            Err.Raise vbObjectError + 1, "xlfuncs", "Cannot load " & dllPath & ". Run xlfuncs install again."
        End If
        dllLoaded = True
    End If

    ' On failure the DLL puts its message in place of the server.
    If XLPyDLLActivateAuto(server, ServerCommand(), START_IF_NEEDED) <> 0 Then
        Err.Raise vbObjectError + 2, "xlfuncs", CStr(server)
    End If
    Set XLPy = server
End Function
