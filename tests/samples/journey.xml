<?xml version="1.0" encoding="UTF-8"?>
<!-- A synthetic journey. -->
<SFERA_G2B_ReplyMessage xmlns="urn:example">
  <JourneyProfile>
    <OperationalTrainNumber>77</OperationalTrainNumber>
    <SegmentProfileReference SP_ID="first" SP_Direction="Nominal">
      <TimingPointConstraints TP_PlannedLatestArrivalTime="2030-05-17T23:58:00Z" TP_StopSkipPass="Passing_Point">
        <TP_ID_Reference TP_ID="a"/>
      </TimingPointConstraints>
      <TimingPointConstraints TP_PlannedLatestArrivalTime="2030-05-18T00:00:30Z" TP_StopSkipPass="Stopping_Point">
        <TP_ID_Reference TP_ID="b"/>
      </TimingPointConstraints>
    </SegmentProfileReference>
    <SegmentProfileReference SP_ID="second" SP_Direction="Reverse">
      <TimingPointConstraints TP_StopSkipPass="Stopping_Point">
        <TP_ID_Reference TP_ID="b"/>
        <StoppingPointDepartureDetails departureTime="2030-05-18T00:01:00Z" minimumDwellTime="PT20S"/>
      </TimingPointConstraints>
      <TimingPointConstraints TP_PlannedLatestArrivalTime="2030-05-18T00:03:10Z" TP_StopSkipPass="Stopping_Point">
        <TP_ID_Reference TP_ID="c"/>
      </TimingPointConstraints>
      <TemporaryConstraints temporaryConstraintType="ASR" startLocation="200" endLocation="300">
        <AdditionalSpeedRestriction ASR_Speed="36"/>
      </TemporaryConstraints>
      <TemporaryConstraints temporaryConstraintType="ASR" endTime="2030-01-01T00:00:00Z">
        <AdditionalSpeedRestriction ASR_Speed="10"/>
      </TemporaryConstraints>
    </SegmentProfileReference>
  </JourneyProfile>
  <SegmentProfile SP_ID="second" SP_Length="1000">
    <TimingPoint TP_ID="c" location="0"><TP_Name name="Cedar"/></TimingPoint>
    <TimingPoint TP_ID="b" location="1000"><TP_Name name="Birch"/></TimingPoint>
    <StaticSpeedProfileStart SSP_Speed="72"/>
    <GradientAverage><GradientAverageStart gradientValue="4" gradientDirection="Uphill"/></GradientAverage>
  </SegmentProfile>
  <SegmentProfile SP_ID="first" SP_Length="2000">
    <TimingPoint TP_ID="a" location="0"><TP_Name name="Alder"/></TimingPoint>
    <TimingPoint TP_ID="b" location="2000"><TP_Name name="Birch"/></TimingPoint>
    <Signal><Signal_ID signal_ID_Physical="S1" location="1500"/></Signal>
    <VirtualBalise location="0"><VirtualBalisePosition latitude="40" longitude="-8"/></VirtualBalise>
    <VirtualBalise location="2000"><VirtualBalisePosition latitude="40.018" longitude="-8"/></VirtualBalise>
    <StaticSpeedProfileStart SSP_Speed="40"/>
    <StaticSpeedProfileChange location="0" SSP_Speed="90"/>
    <GradientAverage>
      <GradientAverageStart gradientValue="0" gradientDirection="Uphill"/>
      <GradientAverageChange location="500" gradientValue="6" gradientDirection="Downhill"/>
    </GradientAverage>
    <Curves><CurveStart curveRadius="0"/><CurveChange location="800" curveRadius="-500"/></Curves>
  </SegmentProfile>
</SFERA_G2B_ReplyMessage>
