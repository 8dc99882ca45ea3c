import java.math.BigDecimal;
import java.sql.*;
import java.util.*;

/** Drives the gateway as a JDBC program would, and prints a line for each thing that it learns. */
public class Jtds {
  public static void main(String[] args) throws Exception {
    Class.forName("net.sourceforge.jtds.jdbc.Driver");
    try (Connection connection = DriverManager.getConnection(args[0], args[1], args[2])) {
      Statement statement = connection.createStatement();
      DatabaseMetaData server = connection.getMetaData();
      say("server", server.getDatabaseProductName(), server.getDatabaseMajorVersion());
      statement.execute("create table parcel (id numeric(9) identity primary key, label varchar(400) null, price money null,"
          + " sent datetime null, weight bigint null, photo image null, note text null, fragile bit)");

      PreparedStatement insert = connection.prepareStatement(
          "insert parcel (label, price, sent, weight, photo, note, fragile) values (?, ?, ?, ?, ?, ?, ?)",
          Statement.RETURN_GENERATED_KEYS);
      for (int size : new int[] {3, 40_000}) {
        insert.setString(1, "é日'");
        insert.setBigDecimal(2, new BigDecimal("-12.3456"));
        insert.setTimestamp(3, Timestamp.valueOf("2024-02-29 13:05:09.123"));
        insert.setLong(4, Long.MIN_VALUE);
        insert.setBytes(5, "p".repeat(size).getBytes());
        insert.setString(6, "n".repeat(size));
        insert.setBoolean(7, true);
        int count = insert.executeUpdate();
        ResultSet keys = insert.getGeneratedKeys();
        keys.next();
        say("inserted", count, keys.getInt(1));
      }

      PreparedStatement select = connection.prepareStatement("select * from parcel where id >= ? and label = ? order by id");
      select.setInt(1, 1);
      select.setString(2, "é日'");
      for (ResultSet rows = select.executeQuery(); rows.next(); ) {
        say("row", rows.getString("label").equals("é日'"), rows.getBigDecimal("price"), rows.getTimestamp("sent"),
            rows.getLong("weight"), rows.getBytes("photo").length, rows.getString("note").length(), rows.getBoolean("fragile"));
      }

      statement.execute("create procedure weigh @id int, @label varchar(20) output as"
          + " select @label = 'heavy' print 'weighing' select count(*) from parcel where id > @id return 3");
      CallableStatement call = connection.prepareCall("{? = call weigh(?, ?)}");
      call.registerOutParameter(1, Types.INTEGER);
      call.setInt(2, 1);
      call.registerOutParameter(3, Types.VARCHAR);
      ResultSet counted = call.executeQuery();
      counted.next();
      int count = counted.getInt(1);
      while (call.getMoreResults() || call.getUpdateCount() != -1);
      say("call", count, call.getInt(1), call.getString(3), call.getWarnings().getMessage());

      statement.execute("create procedure reprice as update parcel set price = 1");
      statement.execute("create procedure quietly as set nocount on exec reprice");
      say("counts", connection.prepareCall("{call reprice}").executeUpdate(), connection.prepareCall("{call quietly}").executeUpdate());

      // The driver finds the row by a key that was not selected.
      ResultSet prices = connection.createStatement(ResultSet.TYPE_SCROLL_SENSITIVE, ResultSet.CONCUR_UPDATABLE)
          .executeQuery("select price from parcel");
      prices.last();
      prices.updateInt(1, 2);
      prices.updateRow();
      say("browsed", prices.getMetaData().getColumnCount(), statement.executeUpdate("update parcel set price = 0 where price = 2"));

      connection.setAutoCommit(false);
      PreparedStatement update = connection.prepareStatement("update parcel set weight = ? where id <= ?");
      for (int id = 0; id <= 2; id++) {
        update.setNull(1, Types.BIGINT);
        update.setInt(2, id);
        update.addBatch();
      }
      say("batch", Arrays.toString(update.executeBatch()));
      connection.rollback();
      connection.setAutoCommit(true);
      say("rolled back", statement.executeUpdate("delete parcel where weight is null"));

      statement.setQueryTimeout(1);
      for (String sql : new String[] {"select * from nowhere", "raiserror 20001 'no'", "waitfor delay '00:10:00'"}) {
        try {
          statement.execute(sql);
        } catch (SQLException error) {
          say("error", error.getErrorCode() != 0 ? error.getErrorCode() : error.getSQLState());
        }
      }
      statement.setQueryTimeout(0);

      List<String> catalogs = new ArrayList<>();
      for (ResultSet names = server.getCatalogs(); names.next(); ) catalogs.add(names.getString(1));
      say("catalogs", catalogs.contains(connection.getCatalog()), server.getTypeInfo().next());
      say("tables", server.getTables(connection.getCatalog(), null, "parcel", new String[] {"TABLE", "VIEW"}).next());
      ResultSet columns = server.getColumns(null, null, "parcel", "p%");
      while (columns.next()) say("column", columns.getString("COLUMN_NAME"), columns.getString("TYPE_NAME"));
    }
  }

  static void say(Object... values) {
    System.out.println(String.join(" ", Arrays.stream(values).map(String::valueOf).toList()));
  }
}
