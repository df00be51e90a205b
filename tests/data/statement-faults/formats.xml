<?xml version="1.0"?>
<?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet" xmlns:html="http://www.w3.org/TR/REC-html40">
 <Styles>
  <Style ss:ID="named"><NumberFormat ss:Format="Percent"/></Style>
  <Style ss:ID="child" ss:Parent="named"/>
  <Style ss:ID="coded"><NumberFormat ss:Format="0.0%"/></Style>
  <Style ss:ID="quoted"><NumberFormat ss:Format="0&quot;%&quot;"/></Style>
 </Styles>
 <Worksheet ss:Name="Shown">
  <Table>
   <Column ss:Index="3" ss:StyleID="coded"/>
   <Row ss:Index="2"><Cell/><Cell ss:MergeAcross="3"><ss:Data ss:Type="String"><html:B>Ti</html:B>tle</ss:Data>
    <Comment><ss:Data>A remark</ss:Data></Comment></Cell></Row>
   <Row/>
   <Row>
    <Cell ss:Index="2" ss:StyleID="named"><Data ss:Type="Number">0.59999999999999998</Data></Cell>
    <Cell><Data ss:Type="Number">0.25</Data></Cell>
    <Cell ss:StyleID="child"><Data ss:Type="Number">0.123456</Data></Cell>
    <Cell ss:StyleID="quoted"><Data ss:Type="Number">60</Data></Cell>
   </Row>
   <Row>
    <Cell ss:Index="2" ss:Formula="=1/0"><Data ss:Type="Error">#DIV/0!</Data></Cell>
    <Cell ss:Formula="=R[-1]C[-1]/2"><Data ss:Type="Number">0.3</Data></Cell>
    <Cell><Data ss:Type="Number">1.234</Data></Cell>
    <Cell><Data ss:Type="Number">-7</Data></Cell>
   </Row>
  </Table>
 </Worksheet>
 <Worksheet ss:Name="Typed"><Table><Row><Cell><Data ss:Type="String">1.234</Data></Cell></Row></Table></Worksheet>
</Workbook>
