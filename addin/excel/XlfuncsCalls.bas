Option Explicit
Option Private Module

' Carries cell values to Python and results back.

Private Const UDF_MODULE As String = "{{udf_module}}"
Private Const ERROR_MARKER As String = "{{error_marker}}"

' Value2, so that dates and currency arrive as plain numbers.
Public Function CellValues(Optional argument As Variant) As Variant
    If IsMissing(argument) Then
        CellValues = Empty
    ElseIf Not IsObject(argument) Then
        CellValues = argument
    ElseIf argument.Areas.Count > 1 Then
        ' Value2 would silently give the first area alone.
        CellValues = CVErr(xlErrRef)
    Else
        CellValues = UsedPart(argument).Value2
    End If
End Function

' Whole columns, cut at the sheet's last used row.
Private Function UsedPart(ByVal source As Range) As Range
    Dim used As Range

    If source.Rows.Count < source.Worksheet.Rows.Count Then
        Set UsedPart = source
    Else
        Set used = source.Worksheet.UsedRange
        Set UsedPart = source.Resize(used.Row + used.Rows.Count - 1)
    End If
End Function

Public Function CallPython(ByVal functionName As String, ByVal values As Variant) As Variant
    Dim result As Variant
    Dim reason As String

    On Error GoTo unreachable
    ' No workbook is passed: xlwings would look in it for embedded code.
    result = XLPy.CallUDF(UDF_MODULE, (functionName), (values))
    If VarType(result) = vbString Then
        If Left$(result, Len(ERROR_MARKER)) = ERROR_MARKER Then
            result = CVErr(CLng(Mid$(result, Len(ERROR_MARKER) + 1)))
        End If
    End If
    CallPython = result
    Exit Function

unreachable:
    reason = Err.Description
    If IsCheck(values(UBound(values) - 1)) Then
        CallPython = "Excel could not reach Python: " & reason
    Else
        CallPython = CVErr(xlErrValue)
    End If
End Function

' Every function's last two arguments are output and options.
Private Function IsCheck(ByVal chosenOutput As Variant) As Boolean
    If VarType(chosenOutput) = vbString Then IsCheck = (LCase$(Trim$(chosenOutput)) = "check")
End Function
